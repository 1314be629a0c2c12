export type { TusResult } from './transfer';
export { tusRetry } from './tus-retry';
export { tusUpload, type TusUploadOptions } from './tus-upload';
