/**
 * `applyStoreRequest` in Lua, on Redis's clock; that function explains the steps. The state is JSON
 * in the first key. The log is a sorted set in the second, so that its length costs O(log n): each
 * member is "time total id", scored by the running total. `forgotten` is the last total trimmed from it.
 *
 * Only state that cannot be read is replaced. A command that Redis refuses, because it is out of
 * memory or read-only, fails the script.
 */
export const SCRIPT = `
local VERSION, RESERVED_FOR, PLACE_KEPT_FOR, RECHECK, LEAST_WAIT, EPSILON = 1, 50, 5000, 500, 2, 1e-6
local stateKey, logKey, request = KEYS[1], KEYS[2], cjson.decode(ARGV[1])
local limits, ask = request.limits, request.ask
local clock = redis.call('TIME')
local time = clock[1] * 1000 + clock[2] / 1000
local state, now, refusal

local function call(...)
  local reply = redis.pcall(...)
  if type(reply) ~= 'table' or not reply.err then return reply end
  if not string.find(reply.err, 'WRONGTYPE', 1, true) then refusal = reply end
  error(reply.err)
end

local function filter(items, keep)
  local kept = {}
  for _, item in ipairs(items) do if keep(item) then kept[#kept + 1] = item end end
  return kept
end

local function spanOf(limit)
  return limit.interval * (limit.burst or limit.limit) / limit.limit
end

local function timeOf(member)
  return tonumber(string.match(member, '%S+'))
end

local function spendNothing()
  call('DEL', logKey)
  state.flights, state.fullAt, state.total, state.forgotten, state.heldUntil, state.span = {}, {}, 0, 0, 0, 0
end

local function createState()
  state = { version = VERSION, now = 0, offset = -math.floor(time), expiresAt = 0, line = {} }
  spendNothing()
end

local function msPerUnit(limit)
  return limit.interval / limit.limit
end

local function fillBuckets(fullAt, cost, requests, at)
  for i, limit in ipairs(limits) do
    local key, amount = tostring(i), limit.unit == 'requests' and requests or cost
    if limit.burst then fullAt[key] = math.max(fullAt[key] or at, at) + amount * msPerUnit(limit) end
  end
end

-- The time is padded, so that members with the same score are in the order of time.
local function append(id, cost, at)
  state.total = state.total + cost
  call('ZADD', logKey, state.total, string.format('%017.3f %.6f ', at, state.total) .. id)
  local oldest = call('ZRANGE', logKey, 0, 1, 'WITHSCORES')
  for i = 1, #oldest, 2 do
    if timeOf(oldest[i]) > at - state.span then break end
    call('ZREM', logKey, oldest[i])
    state.forgotten = tonumber(oldest[i + 1])
  end
end

-- The grant's entry of the log and those after it, newest first; nil if it is not there.
local function entriesSince(id)
  local entries = {}
  repeat
    local page = call('ZREVRANGE', logKey, #entries, #entries + 49, 'WITHSCORES')
    for i = 1, #page, 2 do
      entries[#entries + 1] = { member = page[i], total = tonumber(page[i + 1]) }
      if string.match(page[i], '^%S+ %S+ (.*)$') == id then return entries end
    end
  until #page == 0
end

local function lower(entries, amount)
  for _, entry in ipairs(entries) do call('ZADD', logKey, entry.total - amount, entry.member) end
  state.total = state.total - amount
end

local function refillBuckets(entries, amount)
  local later, spentAt = {}, timeOf(entries[#entries].member)
  for i = #entries - 1, 1, -1 do
    fillBuckets(later, entries[i].total - entries[i + 1].total, 0, timeOf(entries[i].member))
  end
  for i, limit in ipairs(limits) do
    local key = tostring(i)
    if limit.burst and limit.unit ~= 'requests' and state.fullAt[key] then
      state.fullAt[key] = math.max(state.fullAt[key] - amount * msPerUnit(limit), later[key] or spentAt)
    end
  end
end

local function correctSpending(correction)
  local entries, extra = entriesSince(correction.id), correction.actual - correction.estimate
  if extra >= 0 then
    if entries then
      lower(entries, correction.estimate)
      call('ZREM', logKey, entries[#entries].member)
    end
    append(correction.id, entries and correction.actual or extra, now)
    fillBuckets(state.fullAt, extra, 0, now)
  elseif entries then
    lower(entries, -extra)
    refillBuckets(entries, -extra)
  end
end

local function keepForDebt(extra)
  if extra <= 0 then return end
  local debt = 0
  for _, limit in ipairs(limits) do
    if limit.burst and limit.unit ~= 'requests' then debt = math.max(debt, extra * msPerUnit(limit)) end
  end
  state.expiresAt = math.max(state.expiresAt, now + state.span) + debt
end

local function recordNews()
  local released, flightOf, corrections = {}, {}, request.corrections or {}
  for _, id in ipairs(request.release) do released[id] = true end
  local flights = filter(state.flights, function(flight) return not released[flight.id] end)
  for _, flight in ipairs(flights) do flightOf[flight.id] = flight end
  for _, used in ipairs(request.land) do
    local flight = flightOf[used.id]
    if flight then flight.landsAt, flight.isUsed = math.min(flight.landsAt, now + used.within), true end
  end
  for _, correction in ipairs(corrections) do
    if flightOf[correction.id] then flightOf[correction.id].cost = correction.actual end
  end

  state.flights = filter(flights, function(flight) return flight.landsAt > now end)
  local landed = filter(flights, function(flight) return flight.landsAt <= now end)
  table.sort(landed, function(a, b) return a.landsAt < b.landsAt end)
  for _, flight in ipairs(landed) do
    append(flight.id, flight.cost, flight.landsAt)
    fillBuckets(state.fullAt, flight.cost, 1, flight.landsAt)
  end
  for _, correction in ipairs(corrections) do
    if not flightOf[correction.id] then correctSpending(correction) end
    keepForDebt(correction.actual - correction.estimate)
  end
end

-- When the asked start fits beside those in the given lists.
local function soonest(...)
  local cost, requests, result = ask.cost, 1, state.heldUntil
  for _, starts in ipairs({ ... }) do
    for _, start in ipairs(starts) do cost, requests = cost + start.cost, requests + 1 end
  end
  for i, limit in ipairs(limits) do
    local room = (limit.burst or limit.limit) - (limit.unit == 'requests' and requests or cost) + EPSILON
    local last
    if limit.burst then
      result = math.max(result, math.max(state.fullAt[tostring(i)] or now, now) - room * msPerUnit(limit))
    elseif room < 0 then
      result = math.max(result, now + limit.interval)
    elseif limit.unit == 'requests' then
      local rank = string.format('%d', math.min(room, 2 ^ 31))
      last = call('ZREVRANGE', logKey, rank, rank)[1]
    elseif state.total - room > state.forgotten then
      last = call('ZRANGEBYSCORE', logKey, state.total - room, '+inf', 'LIMIT', 0, 1)[1]
    end
    if last then result = math.max(result, timeOf(last) + limit.interval) end
  end
  return result
end

local function decide()
  local line, place, ahead, recheckAt = state.line, #state.line + 1, {}, now + RECHECK
  for i, other in ipairs(line) do
    if other.client == request.client then
      place = i
      table.remove(line, i)
      break
    elseif ask and other.dueAt + RESERVED_FOR > now and (ask.isBackground or not other.isBackground) then
      ahead[#ahead + 1] = other
      recheckAt = math.min(recheckAt, other.dueAt + RESERVED_FOR)
    end
  end
  if not ask then return false, 0 end

  local turnAt = soonest(state.flights, ahead)
  if turnAt <= now then
    table.insert(state.flights, { id = ask.id, cost = ask.cost, landsAt = now + ask.lifetime, isUsed = false })
    state.expiresAt = math.max(state.expiresAt, now + ask.lifetime + state.span)
    return true, 0
  end
  local aloneAt = soonest(filter(state.flights, function(flight) return flight.isUsed end))
  local askAt = math.min(turnAt, math.max(aloneAt, recheckAt), state.expiresAt > now and state.expiresAt or recheckAt)
  local dueAt = math.max(now + LEAST_WAIT, askAt)
  table.insert(line, place, { client = request.client, cost = ask.cost, dueAt = dueAt, isBackground = ask.isBackground })
  return false, dueAt - now
end

local function step(wasDamaged)
  assert(state.version == VERSION)
  now = math.max(state.now, time + state.offset)
  if now > time + state.offset then state.offset = math.floor(now - time) end
  state.now = now
  if now >= state.expiresAt then
    spendNothing()
    state.expiresAt = now
  end
  for _, limit in ipairs(limits) do state.span = math.max(state.span, spanOf(limit)) end
  if request.hold > 0 then
    state.heldUntil = math.max(state.heldUntil, now + request.hold)
    state.expiresAt = math.max(state.expiresAt, now + request.hold)
  end
  -- Redis may have evicted the log alone.
  assert(state.total <= state.forgotten + EPSILON or call('EXISTS', logKey) == 1)
  if type(state.createdAt) ~= 'number' then state.createdAt = math.floor(time) end
  recordNews()
  state.line = filter(state.line, function(place)
    return place.dueAt + PLACE_KEPT_FOR > now and place.dueAt <= state.expiresAt + RECHECK
  end)
  local granted, wait = decide()
  local keepFor = math.ceil(math.min(state.expiresAt - now, 1e12) + PLACE_KEPT_FOR)
  call('SET', stateKey, cjson.encode(state), 'PX', keepFor)
  call('PEXPIRE', logKey, keepFor)
  local heldFor = math.max(0, math.min(state.heldUntil, state.expiresAt) - now)
  return cjson.encode({
    granted = granted, wait = wait, heldFor = heldFor, wasDamaged = wasDamaged,
    stateCreatedAt = state.createdAt, stateCountsFor = state.expiresAt - now,
  })
end

local isWhole, answer = pcall(function()
  local stored = call('GET', stateKey)
  if stored then state = cjson.decode(stored) else createState() end
  if state.version > VERSION then
    return redis.error_reply('ERR ngx-xqueue: the shared state is in format ' .. state.version .. ', which needs a newer release')
  end
  return step()
end)
if isWhole then return answer end
if refusal then return refusal end

local shortest
for _, limit in ipairs(limits) do shortest = math.min(shortest or math.huge, spanOf(limit)) end
request.hold = math.max(request.hold, shortest or 0)
createState()
return step(true)
`;
