// What `rails new --api` and its scaffold make, in one file, over SQLite.
import { writeFileSync } from 'node:fs';
import { findRails } from '../../scripts/programs.mjs';
import { freePort, startServer, temporaryFolder } from '../support/processes.mjs';
import { readNotes } from './support/sqlite.mjs';

export const name = 'Rails';

const APP = `
require 'rails'
require 'active_record/railtie'
require 'action_controller/railtie'

class App < Rails::Application
  config.load_defaults 6.1
  config.root = __dir__
  config.api_only = true
  config.eager_load = true
  config.secret_key_base = 'test'
end
App.initialize!
ActiveSupport.on_load(:action_controller) { wrap_parameters format: [:json] }

ActiveRecord::Schema.define do
  create_table :notes do |t|
    t.string :title
    t.text :text
    t.integer :parent
    t.timestamps
  end
end

class Note < ActiveRecord::Base
  validates :title, presence: true, length: { maximum: 40 }
end

class NotesController < ActionController::API
  before_action(only: %i[show update destroy]) { @note = Note.find(params[:id]) }

  def index = render(json: Note.all)
  def show = render(json: @note)
  def destroy = @note.destroy

  def create
    note = Note.new(note_params)
    return render(json: note.errors, status: :unprocessable_entity) unless note.save
    render json: note, status: :created, location: note
  end

  def update
    return render(json: @note.errors, status: :unprocessable_entity) unless @note.update(note_params)
    render json: @note
  end

  private def note_params = params.require(:note).permit(:title, :text, :parent)
end

App.routes.draw { resources :notes }
run App
`;

export async function start() {
  const [cwd, port] = [temporaryFolder(), await freePort()];
  writeFileSync(`${cwd}/config.ru`, APP);
  const env = { ...process.env, RAILS_ENV: 'production', DATABASE_URL: 'sqlite3:db.sqlite3' };
  return {
    url: `http://127.0.0.1:${port}`,
    pathOf: (id) => (id === undefined ? '/notes' : `/notes/${id}`),
    rows: () => readNotes(cwd, 'notes'),
    stop: await startServer(findRails(), ['-b', `tcp://127.0.0.1:${port}`], port, { cwd, env }),
  };
}
