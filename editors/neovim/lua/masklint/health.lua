--- `:checkhealth masklint`.
local M = {}

---@param kind "start"|"ok"|"info"|"warn"|"error"
---@param message string
local function report(kind, message)
  local health = vim.health or require("health")
  local say = health[kind] or health["report_" .. kind]
  say(message)
end

function M.check()
  local masklint = require("masklint")
  local program = masklint.command()[1]
  report("start", "masklint")
  if not masklint.options then
    report("warn", 'require("masklint").setup() has not been called')
  end
  if vim.fn.executable(program) == 0 then
    report("error", program .. " is not found; put it on PATH, or set the option cmd")
    return
  end
  report("ok", vim.trim(vim.fn.system({ program, "version" })))
  for _, line in ipairs(vim.fn.systemlist({ program, "doctor" })) do
    report(line:find("not installed") and "warn" or "info", line)
  end
  local configuration = masklint.configuration(vim.fn.getcwd() .. "/file")
  if configuration == "" then
    report("info", "no masklint.toml in or above the current folder, so only modules with labelled ports are checked")
  else
    report("ok", "configuration: " .. configuration)
  end
  report("info", masklint.client() and "the server is running" or "the server is not running")
end

return M
