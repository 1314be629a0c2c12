import type { HttpResponseBase } from '@angular/common/http';
import {
  ɵcreateHeaderReader,
  type ɵFeedbackOptions,
  ɵreadFeedback,
  type ɵServerFeedback,
} from 'ngx-xqueue/private/throttle';

/** What a response of `HttpClient` says of the server's limit. */
export function feedbackOf(
  response: HttpResponseBase,
  options: ɵFeedbackOptions<HttpResponseBase> = {},
): ɵServerFeedback {
  const { headers } = response;
  const reader = ɵcreateHeaderReader(headers.keys(), (name) => headers.getAll(name)!.join());
  return ɵreadFeedback(response, reader, options);
}
