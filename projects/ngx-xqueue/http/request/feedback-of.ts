import { createHeaderReader } from '../../answers/header-reader';
import {
  type FeedbackOptions,
  readFeedback,
  type ServerFeedback,
} from '../../throttle/feedback/read-feedback';
import type { AnswerHead } from './http-call';

/** What a response of `HttpClient` says of the server's limit. */
export function feedbackOf<Response extends AnswerHead>(
  response: Response,
  options: FeedbackOptions<Response> = {},
): ServerFeedback {
  const { headers } = response;
  const reader = createHeaderReader(headers.keys(), (name) => headers.getAll(name)!.join());
  return readFeedback(response, reader, options);
}
