export { tabStore, type TabStoreOptions } from './tab-store';
