// The test puts the addresses of its servers here.
export const environment = { apiUrl: 'API_ORIGIN/api', imagesUrl: 'IMAGES_ORIGIN' };
