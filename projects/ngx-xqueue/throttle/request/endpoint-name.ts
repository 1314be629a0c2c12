import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';

/** A path segment that starts with a digit, or is long and has one: a number, a UUID, `cus_9s6X`. */
const ID_SEGMENT = /\/(\d[^/]*|(?=[^/]{8})[^/\d]+\d[^/]*)/g;

/** What the route's `endpoint` calls the request, or else its method and its path with ids folded. */
export function endpointName<Request extends { method: string }>(
  request: Request,
  path: string,
  { endpoint }: { endpoint?: (request: Request) => string },
): string {
  return endpoint
    ? check('endpoint()', endpoint(request), rules.string)
    : `${request.method} ${path.replace(ID_SEGMENT, '/:id')}`;
}
