export { type AddOptions, benchmarkAdd } from './benchmark/add.js';
export {
  benchmarkExtract,
  type BenchmarkExtractOptions,
  type FileRows,
} from './benchmark/extract.js';
export {
  benchmarkImport,
  type ImportedProject,
  type ImportResult,
} from './benchmark/import/import.js';
export { benchmarkPrepare, type PrepareOptions } from './benchmark/prepare.js';
export type { BenchmarkOptions, ProjectReport } from './benchmark/report.js';
export { benchmarkSplit, type SplitOptions, type SplitResult } from './benchmark/split/split.js';
export type { Attempt, Judgement, ProblemAttempt, RepairAttempt } from './judge/attempts.js';
export { check, type CheckOptions } from './judge/check.js';
export { checkInSession, type SessionCheckOptions } from './judge/check-in-session.js';
export { parseAttempts, readAttempts } from './judge/read-attempts.js';
export { type Score, score, type ScoreOptions, type ScoreResult } from './judge/score.js';
export { checkToFile, judgementLine, readVerdicts } from './judge/verdict-file.js';
export type { Backend } from './model/vocabulary.js';
export { polishReplies, type RepliesOptions } from './coq/sertop/polish-replies.js';
export { readTerm } from './coq/sertop/terms.js';
export {
  accessibleDeclarations,
  type AccessibleOptions,
  type PlaceInRun,
} from './dataset/accessible.js';
export type { DatasetQuery, RunFilter } from './dataset/dataset.js';
export type { Diagnosis } from './dataset/diagnosis.js';
export { type ExportOptions, jsonLines, readRows } from './dataset/export.js';
export { type Conflict, merge, type MergeOptions, type MergeResult } from './dataset/merge.js';
export { repairsStats, type RepairStats } from './dataset/find-repairs.js';
export { restore, type RestoreOptions } from './dataset/restore.js';
export { type FileNote, type RunReport, status } from './dataset/status.js';
export { type Row, rowSchemas, type Table, TABLES } from './dataset/tables/registry.js';
export { type Damage, verify, type VerifyOptions, type VerifyResult } from './dataset/verify.js';
export type { Detail, Extra, Format } from './model/vocabulary.js';
export { watchStatus } from './dataset/watch.js';
export { type Check, doctor } from './doctor.js';
export type { EngineOptions } from './options/pipeline.js';
export { type EngineStatus, engineStatus, engineUp } from './runtime/docker/control.js';
export { stopPrivateEngine as engineDown } from './runtime/docker/private-engine.js';
export { CoqtainerError, type ErrorCode } from './model/errors.js';
export { extract, type ExtractOptions, type ExtractResult } from './extract/extract.js';
export {
  benchmarkHistory,
  type BenchmarkHistory,
  type CommitReport,
  history,
  type HistoryOptions,
} from './history/history.js';
export type { Lock } from './image/lock.js';
export { imageList, type PoolImage } from './image/pool.js';
export { imagePrune, type PruneOptions, type PruneResult } from './image/prune.js';
export { imageBuild, type ImageBuildOptions, imageDockerfile } from './resolve/image-build.js';
export {
  imageLoad,
  imagePull,
  imagePush,
  imageSave,
  type SaveOptions,
  type ShareOptions,
} from './image/share.js';
export { toJson } from './text/json.js';
export type { ProgressEvent, Supervision, TaskContext } from './model/progress.js';
export { readManifest } from './project/manifest/folder.js';
export { Manifest, type ManifestJson } from './project/manifest/manifest.js';
export type { Context, OverrideContext } from './project/manifest/overrides.js';
export type { Part } from './model/parts.js';
export type { FieldJson } from './project/opam/json.js';
export type { DataFile } from './publish/card.js';
export { exportAll, type ExportAllOptions, type ExportAllResult } from './publish/export-all.js';
export { exportTable, type ExportTableOptions } from './publish/export-table.js';
export { exportLeanDojo, type LeanDojoOptions, type LeanDojoResult } from './publish/leandojo.js';
export { proverbotLines } from './publish/proverbot.js';
export { query, type QueryOptions, type QueryRow } from './publish/query.js';
export { type JsonSchema, jsonSchemaOf } from './publish/schemas.js';
export type { FileError, Goal, Goals, Hypothesis, Message } from './model/records.js';
export type { QueueOptions } from './queue/connection.js';
export {
  type BatchOptions,
  benchmarkExtractOnQueue,
  historyOnQueue,
  repairsMineOnQueue,
} from './queue/distribute.js';
export { queueStatus, type QueueStatus } from './queue/status.js';
export { runWorker, type WorkerOptions } from './queue/worker.js';
export { readMineConfig, writeMineConfig } from './repair/config.js';
export { type MineOptions, type MineResult, repairsMine } from './repair/mine.js';
export { type PortOptions, type PortResult, repairsPort } from './repair/port/port.js';
export { openProject, type OpenProject, type OpenProjectOptions } from './session/open-project.js';
export { serve, type ServeOptions, type Server } from './serve/http/serve.js';
export { type McpOptions, serveMcp } from './serve/mcp/serve.js';
export {
  type PetanqueOptions,
  type PetanqueServer,
  servePetanque,
  servePetanqueOnStdio,
} from './serve/petanque/serve.js';
export { serveSession } from './serve/session-lines.js';
export type {
  CallOptions,
  Destination,
  Position,
  Result,
  Sentence,
  SessionError,
} from './session/results.js';
export type { Session, SessionOptions } from './session/session.js';
export { elaborate, type ElaborateOptions } from './session/elaborate.js';
export type { Shard } from './model/shard.js';
export { parseExactPolish } from './term/polish/parse-exact.js';
export { polish, type PolishOptions, polishSexp } from './term/polish/polish.js';
export { parseSexp, printSexp, type Sexp, SexpReader, SexpSyntaxError } from './term/sexp.js';
export type { Node, Term } from './model/term.js';
export { childrenOf, foldTerm, mapNode } from './term/walk.js';
export { build, type BuildOptions, type BuildResult, type TracedFile } from './resolve/build.js';
export type { BuildAttempt } from './resolve/attempt.js';
export { view, type Viewer, type ViewOptions } from './view/serve.js';
export { writeSite, type WriteSiteOptions } from './view/write-site.js';
