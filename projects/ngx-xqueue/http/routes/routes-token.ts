import type { HttpRequest } from '@angular/common/http';
import { InjectionToken } from '@angular/core';
import type { QueueBinding } from '../../angular/binding/queue-binding';
import type { Address, AddressResolver } from '../request/address-resolver';
import type { Matcher } from './match';
import type { HttpRoute } from './route';

export interface CompiledRoute {
  readonly options: HttpRoute;
  readonly matches: Matcher;
  readonly queue: () => QueueBinding;
  /** Tells a development build that the interceptor can see this route. */
  wasConsulted?: boolean;
}

/** A `RouteTable`, for code that must not import it. */
export interface Routes {
  readonly resolver: AddressResolver;
  readonly routes: readonly CompiledRoute[];
  onRequest(request: HttpRequest<unknown>, address: Address, isThrottled: boolean): void;
  find(request: HttpRequest<unknown>, address: Address): CompiledRoute | undefined;
}

/** The routes of `withHttpRoutes`. Inject it as optional. */
export const ROUTE_TABLE = new InjectionToken<Routes>('ngx-xqueue routes');
