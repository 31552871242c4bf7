import type { Command } from '../../runtime/sandbox.js';

const SET_PIPE_SIZE = 1031;
const PAUSE_SECONDS = 0.01;

/** The command keeps the process id, so that its signals and its exit code are its own. */
const RELAY = `pipe R, W; fcntl W, ${SET_PIPE_SIZE}, 1 << 20;
  unless (fork // die "fork: $!") {
    close W; close STDIN; binmode R; binmode STDOUT; $| = 1;
    while (sysread R, $_, 1 << 20) { print; select undef, undef, undef, ${PAUSE_SECONDS} }
    exit;
  }
  open STDOUT, ">&W"; exec @ARGV or die "$ARGV[0]: $!"`;

/**
 * Relays a command's output in a few large chunks. sertop writes a dozen times per sentence, and
 * each write would wake the container shim, the engine and this process, which costs about as much
 * as the sentence.
 */
export function withBufferedOutput({ argv, ...command }: Command): Command {
  return { ...command, argv: ['perl', '-e', RELAY, '--', ...argv] };
}
