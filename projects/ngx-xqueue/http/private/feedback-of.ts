import type { ɵAnswerHead } from 'ngx-xqueue/http/private/light';
import {
  ɵcreateHeaderReader,
  type ɵFeedbackOptions,
  ɵreadFeedback,
  type ɵServerFeedback,
} from 'ngx-xqueue/throttle/private';

/** What a response of `HttpClient` says of the server's limit. */
export function feedbackOf<Response extends ɵAnswerHead>(
  response: Response,
  options: ɵFeedbackOptions<Response> = {},
): ɵServerFeedback {
  const { headers } = response;
  const reader = ɵcreateHeaderReader(headers.keys(), (name) => headers.getAll(name)!.join());
  return ɵreadFeedback(response, reader, options);
}
