import type { HttpResponseBase } from '@angular/common/http';
import type { EnvironmentInjector } from '@angular/core';
import type { QueueBinding } from '../../angular/binding/queue-binding';
import type { Answer, Call } from '../../throttle/request/call';
import type { RequestOptions } from './context';

/** A call of `HttpClient`. Its times are on the injector's clock. */
export interface HttpCall extends Call {
  readonly options: RequestOptions;
  /** The queue of its route, or the app's one of the name that it gives, if there is such a one. */
  readonly queue: QueueBinding | undefined;
  /** What its route's `partition` gives. */
  readonly partition: string | undefined;
  readonly injector: EnvironmentInjector;
  /** Tells its task, if it has one. */
  readonly onWait: ((isWaiting: boolean) => void) | undefined;
}

/** An answer without its body. */
export type AnswerHead = Pick<HttpResponseBase, 'status' | 'headers'>;

/** The queue that `autoThrottle` uses, if the app has one of this name. */
export const DEFAULT_QUEUE = 'api';

/** An attempt that went without the engine has been sent, or has ended with `answer`. */
export interface News {
  readonly call: HttpCall;
  readonly at: number;
  readonly answer?: Answer<AnswerHead>;
}
