export type { TusResult } from '../tasks/uploads/transfer';
export { tusRetry } from '../tasks/uploads/tus-retry';
export { tusUpload, type TusUploadOptions } from '../tasks/uploads/tus-upload';
