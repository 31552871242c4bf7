export type ProgressEvent =
  /** A decision worth keeping on the screen, such as the build that was chosen. */
  | { type: 'info'; text: string }
  | { type: 'warning'; text: string }
  /** Work under way. Each such event supersedes the one before. One that `isDetail` is not worth a line in a log. */
  | { type: 'activity'; text: string; done?: number; total?: number; isDetail?: boolean };

/** How a caller follows and stops a long job. */
export interface TaskContext {
  onProgress?: (event: ProgressEvent) => void;
  signal?: AbortSignal;
}

/** @deprecated Use `TaskContext`. */
export type Supervision = TaskContext;
