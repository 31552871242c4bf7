/** The results of a variant that does not pass. */
import { isRepeatable } from '../../model/fault.js';
import type { CompiledFile, VariantResult } from './variant.js';
import type { VariantFailure } from './variant-runner.js';

export function unchecked(reason: string): VariantResult {
  return { verdict: 'unchecked', reason, isOutOfTime: false };
}

export function outOfTime(seconds: number): VariantResult {
  const reason = `Coq took more than ${seconds} s (--timeout).`;
  return { verdict: 'unchecked', reason, isOutOfTime: true };
}

export function shortOfResources({ file }: CompiledFile): VariantResult {
  return unchecked(`Coq ran out of memory or disk space on ${file} (--memory).`);
}

export function failureAt(
  file: CompiledFile,
  { error: { kind, ...error }, fault, goals }: VariantFailure,
): VariantResult {
  if (!isRepeatable(fault)) return shortOfResources(file);
  return { verdict: 'fails', error: { ...error, file: file.file }, goals };
}
