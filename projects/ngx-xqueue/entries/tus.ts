export type { TusResult } from '../tasks/uploads/tus-transfer';
export { tusUpload, type TusUploadOptions } from '../tasks/uploads/tus-upload';
export { tusRetry } from '../tasks/uploads/upload-retry';
