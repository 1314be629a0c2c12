import type { Forecast, QueuePort } from '../../queue/port/queue-port';
import { throttles } from '../feedback/server-throttle';
import { ServerForecast } from './server-forecast';

/**
 * The queue's forecast, with all that its throttle knows of each request. It is no part of the
 * throttle, so that only an app which shows it has its code.
 */
export function forecastRequests(port: QueuePort): Forecast[] {
  const throttle = throttles.get(port);
  if (!throttle) return port.forecast();
  const forecast = new ServerForecast(throttle.limits, port.state, port.clock.now());
  return port.forecast((job, demand) => {
    const request = throttle.requests.get(job);
    return request && forecast.next(request.course, demand);
  });
}
