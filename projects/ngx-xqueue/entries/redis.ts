export { type RedisClient, redisStore, type RedisStoreOptions } from '../stores/redis/redis-store';
