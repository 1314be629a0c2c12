/**
 * `applyStoreRequest` in Lua, on Redis's clock; that function explains the steps. The state is JSON
 * in the first key. The log is a sorted set in the second, so that its length costs O(log n): each
 * member is "time total", scored by the running total. `forgotten` is the last total trimmed from it.
 */
export const SCRIPT = `
local VERSION, RESERVED_FOR, PLACE_KEPT_FOR, RECHECK, LEAST_WAIT, EPSILON = 1, 50, 5000, 500, 2, 1e-6
local stateKey, logKey, request = KEYS[1], KEYS[2], cjson.decode(ARGV[1])
local limits, ask = request.limits, request.ask
local clock = redis.call('TIME')
local time = clock[1] * 1000 + clock[2] / 1000
local state, now

local function filter(items, keep)
  local kept = {}
  for _, item in ipairs(items) do if keep(item) then kept[#kept + 1] = item end end
  return kept
end

local function costOf(items)
  local sum = 0
  for _, item in ipairs(items) do sum = sum + item.cost end
  return sum
end

local function spanOf(limit)
  return limit.interval * (limit.burst or limit.limit) / limit.limit
end

local function timeOf(member)
  return tonumber(string.match(member, '%S+'))
end

local function spendNothing()
  redis.call('DEL', logKey)
  state.flights, state.fullAt, state.total, state.forgotten, state.heldUntil, state.span = {}, {}, 0, 0, 0, 0
end

local function createState()
  state = { version = VERSION, now = 0, offset = -math.floor(time), expiresAt = 0, line = {} }
  spendNothing()
end

local function spend(cost, at)
  if cost == 0 then return end
  state.total = state.total + cost
  redis.call('ZADD', logKey, state.total, string.format('%.3f %.6f', at, state.total))
  for i, limit in ipairs(limits) do
    local key = tostring(i)
    if limit.burst then
      state.fullAt[key] = math.max(state.fullAt[key] or at, at) + cost * limit.interval / limit.limit
    end
  end
  local oldest = redis.call('ZRANGE', logKey, 0, 1, 'WITHSCORES')
  for i = 1, #oldest, 2 do
    if timeOf(oldest[i]) > at - state.span then break end
    redis.call('ZREM', logKey, oldest[i])
    state.forgotten = tonumber(oldest[i + 1])
  end
end

local function land()
  local released, within = {}, {}
  for _, id in ipairs(request.release) do released[id] = true end
  for _, used in ipairs(request.land) do within[used.id] = math.min(used.within, within[used.id] or math.huge) end
  local flights = filter(state.flights, function(flight) return not released[flight.id] end)
  for _, flight in ipairs(flights) do
    if within[flight.id] then
      flight.landsAt, flight.isUsed = math.min(flight.landsAt, now + within[flight.id]), true
    end
  end
  state.flights = filter(flights, function(flight) return flight.landsAt > now end)
  local landed = filter(flights, function(flight) return flight.landsAt <= now end)
  table.sort(landed, function(a, b) return a.landsAt < b.landsAt end)
  for _, flight in ipairs(landed) do spend(flight.cost, flight.landsAt) end
end

local function soonest(cost)
  local result = state.heldUntil
  for i, limit in ipairs(limits) do
    local room = (limit.burst or limit.limit) - cost
    local excess = state.total - room - EPSILON
    if limit.burst then
      local fullAt = math.max(state.fullAt[tostring(i)] or now, now)
      result = math.max(result, fullAt - (room + EPSILON) * limit.interval / limit.limit)
    elseif room < -EPSILON then
      result = math.max(result, now + limit.interval)
    elseif excess > state.forgotten then
      local last = redis.call('ZRANGEBYSCORE', logKey, excess, '+inf', 'LIMIT', 0, 1)[1]
      if last then result = math.max(result, timeOf(last) + limit.interval) end
    end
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
    elseif other.dueAt + RESERVED_FOR > now then
      ahead[#ahead + 1] = other
      recheckAt = math.min(recheckAt, other.dueAt + RESERVED_FOR)
    end
  end
  if not ask then return false, 0 end

  local turnAt = soonest(ask.cost + costOf(state.flights) + costOf(ahead))
  if turnAt <= now then
    table.insert(state.flights, { id = ask.id, cost = ask.cost, landsAt = now + ask.lifetime, isUsed = false })
    state.expiresAt = math.max(state.expiresAt, now + ask.lifetime + state.span)
    return true, 0
  end
  local aloneAt = soonest(ask.cost + costOf(filter(state.flights, function(flight) return flight.isUsed end)))
  local askAt = math.min(turnAt, math.max(aloneAt, recheckAt), state.expiresAt > now and state.expiresAt or recheckAt)
  local dueAt = math.max(now + LEAST_WAIT, askAt)
  table.insert(line, place, { client = request.client, cost = ask.cost, dueAt = dueAt })
  return false, dueAt - now
end

local function step()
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
  land()
  state.line = filter(state.line, function(place)
    return place.dueAt + PLACE_KEPT_FOR > now and place.dueAt <= state.expiresAt + RECHECK
  end)
  local granted, wait = decide()
  local keepFor = math.ceil(math.min(state.expiresAt - now, 1e12) + PLACE_KEPT_FOR)
  redis.call('SET', stateKey, cjson.encode(state), 'PX', keepFor)
  redis.call('PEXPIRE', logKey, keepFor)
  local heldFor = math.max(0, math.min(state.heldUntil, state.expiresAt) - now)
  return cjson.encode({ granted = granted, wait = wait, heldFor = heldFor })
end

local isWhole, answer = pcall(function()
  local stored = redis.call('GET', stateKey)
  if stored then state = cjson.decode(stored) else createState() end
  if state.version > VERSION then
    return redis.error_reply('ERR ngx-xqueue: the shared state is in format ' .. state.version .. ', which needs a newer release')
  end
  return step()
end)
if isWhole then return answer end

local shortest
for _, limit in ipairs(limits) do shortest = math.min(shortest or math.huge, spanOf(limit)) end
request.hold = math.max(request.hold, shortest or 0)
createState()
return step()
`;
