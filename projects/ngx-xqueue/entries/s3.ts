export type { S3Part } from '../tasks/uploads/s3-api';
export { s3Upload, type S3UploadOptions } from '../tasks/uploads/s3-upload';
