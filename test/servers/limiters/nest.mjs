import 'reflect-metadata';
import { Controller, Get, Module } from '@nestjs/common';
import { APP_GUARD, NestFactory } from '@nestjs/core';
import { Throttle, ThrottlerGuard, ThrottlerModule } from '@nestjs/throttler';

/**
 * Starts a Nest app behind @nestjs/throttler, which keeps a sliding window for each handler.
 * `/api/items/:id` has the limits in `throttlers`, and `/api/reports/:id` those in `reports`.
 */
export async function startNest({ throttlers, reports = {} }) {
  class ApiController {
    items() {
      return {};
    }

    reports() {
      return {};
    }
  }
  // Node has no decorator syntax, so the decorators are called.
  const decorateHandler = (name, ...decorators) => {
    const { prototype } = ApiController;
    Reflect.decorate(decorators, prototype, name, Object.getOwnPropertyDescriptor(prototype, name));
  };
  decorateHandler('items', Get('items/:id'));
  decorateHandler('reports', Get('reports/:id'), Throttle(reports));
  Controller('api')(ApiController);

  class AppModule {}
  Module({
    imports: [ThrottlerModule.forRoot(throttlers)],
    controllers: [ApiController],
    providers: [{ provide: APP_GUARD, useClass: ThrottlerGuard }],
  })(AppModule);

  const app = await NestFactory.create(AppModule, { logger: false, forceCloseConnections: true });
  await app.listen(0, '127.0.0.1');
  return { port: app.getHttpServer().address().port, stop: () => app.close() };
}
