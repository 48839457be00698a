/** Whether the service is known to be out of reach. */

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;
// Longer than any pause. An app that was suspended for longer knows nothing of the signal.
const STALE_AFTER_MS = 15_000;
// A client that is no longer used stops asking.
const IDLE_AFTER_MS = 1_800_000;

/** Lost when a whole deadline passes with no reply to any call, and back with the next reply. */
export class Signal {
  private heardAt = -Infinity;
  private usedAt = 0;
  /** By the wall clock, since `performance.now` may stand still while a device sleeps. */
  private missedAt: number | null = null;
  private trustedForMs = 0;
  private isWatched = false;

  get isLost(): boolean {
    return this.missedAt !== null && Math.abs(Date.now() - this.missedAt) < this.trustedForMs;
  }

  heard(): void {
    this.heardAt = performance.now();
    this.missedAt = null;
  }

  missed(beganAt: number, deadlineMs: number): void {
    if (this.heardAt > beganAt) return;
    this.missedAt = Date.now();
    this.trustedForMs = deadlineMs + STALE_AFTER_MS;
  }

  /** While the signal is lost, tries to reach the service in the background. */
  async watch(probe: () => Promise<unknown>): Promise<void> {
    this.usedAt = performance.now();
    if (this.isWatched) return;
    this.isWatched = true;
    const beganAt = performance.now();
    while (this.missedAt !== null && performance.now() < this.usedAt + IDLE_AFTER_MS) {
      const ms = Math.min(FIRST_PAUSE_MS + (performance.now() - beganAt) / 4, LONGEST_PAUSE_MS);
      await pause((ms * (1 + Math.random())) / 2);
      await probe().catch(() => {});
    }
    this.isWatched = false;
  }
}

/** One that does not keep Node from exiting. */
function pause(ms: number): Promise<void> {
  return new Promise((resume) => {
    const timer = setTimeout(resume, ms) as unknown as { unref?(): void };
    timer.unref?.();
  });
}
