import { HttpErrorResponse } from '@angular/common/http';
import type { TaskCounts, TaskRef, TaskTotals } from 'ngx-xqueue';

const WAITS: Record<string, string | undefined> = {
  paused: 'paused',
  network: 'waits for the network',
  server: 'waits for the server',
};

export function describeTask(task: TaskRef<File>): string {
  if (task.status() === 'failed') return `failed: ${describeError(task.error())}`;
  const reason = task.waitingFor();
  if (!reason) return task.status();
  if (reason === 'retry') return `tries again in ${describeTime(task.startsIn() ?? 0)}`;
  return WAITS[reason] ?? `number ${task.position()} in line`;
}

export function describeTotals({ done, total, perSecond, timeLeft }: TaskTotals): string {
  const amount = `${megabytes(done)} of ${megabytes(total)} MB`;
  if (!perSecond || timeLeft === undefined) return amount;
  return `${amount}, ${megabytes(perSecond)} MB/s, ${describeTime(timeLeft)} left`;
}

export function describeCounts(counts: TaskCounts): string {
  const present = Object.entries(counts).filter(([, count]) => count);
  return (
    present.map(([status, count]) => `${count} ${status}`).join(', ') ||
    'No file is on the list. An unfinished one goes on when you add it again.'
  );
}

function describeError(error: unknown): string {
  if (!(error instanceof HttpErrorResponse))
    return (error as Error).message.replace('ngx-xqueue: ', '');
  if (error.status === 413) return 'larger than the server takes';
  return error.status ? `the server answered ${error.status}` : 'the server did not answer';
}

function describeTime(milliseconds: number): string {
  const seconds = Math.ceil(milliseconds / 1000);
  return seconds < 120 ? `${seconds} s` : `${Math.round(seconds / 60)} min`;
}

function megabytes(bytes: number): string {
  return (bytes / 1_000_000).toFixed(1);
}
