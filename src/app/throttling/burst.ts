import { type HttpClient, HttpContext } from '@angular/common/http';
import { signal } from '@angular/core';
import { Subscription } from 'rxjs';
import { Trace } from '../shared/trace';
import { TRACER } from './trace-interceptor';

/** Many requests made at once, and what came of them. */
export class Burst {
  readonly trace = new Trace();
  readonly succeeded = signal(0);
  readonly refused = signal(0);
  readonly open = signal(0);
  readonly requests = new Subscription();

  send(http: HttpClient, url: string, withOptions = (context: HttpContext) => context): void {
    const row = this.trace.addRow();
    const context = new HttpContext().set(TRACER, {
      sent: () => row.begin('running'),
      refused: () => {
        row.mark('refused');
        this.refused.update((count) => count + 1);
      },
    });
    this.open.update((count) => count + 1);
    const request = http.get(url, { context: withOptions(context) }).subscribe({
      next: () => {
        row.mark('done');
        this.succeeded.update((count) => count + 1);
      },
      error: () => row.mark('refused'),
    });
    request.add(() => this.open.update((count) => count - 1));
    this.requests.add(request);
  }
}
