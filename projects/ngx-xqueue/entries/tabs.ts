export { tabStore, type TabStoreOptions } from '../stores/tabs/tab-store';
