--- Starts `masklint lsp` for Verilog and SystemVerilog buffers.
local M = {}

---@class MasklintOptions
---@field cmd? string[] The server's command; by default `masklint lsp` from PATH.
---@field config? string One masklint.toml for all buffers, where it does not lie above the sources.
---@field show_proved? boolean Whether to start with the proved convergences shown.

--- What setup was given, or nil before it is called.
---@type MasklintOptions|nil
M.options = nil

---@type table<string, string>
local states = {}

---@return string[]
function M.command()
  local options = M.options or {}
  return vim.list_extend(vim.deepcopy(options.cmd or { "masklint", "lsp" }), options.config and { "--config", options.config } or {})
end

--- Returns the configuration that a file is checked under, or "".
---@param path string
---@return string
function M.configuration(path)
  return M.options and M.options.config or vim.fn.findfile("masklint.toml", vim.fn.escape(vim.fn.fnamemodify(path, ":h"), " ,") .. ";")
end

--- Returns "checking", "secure", "findings", "not covered", "not checked", or "" for a buffer that is not attached.
---@param buffer? integer
---@return string
function M.status(buffer)
  return states[vim.api.nvim_buf_get_name(buffer or 0)] or ""
end

---@return vim.lsp.Client|nil
function M.client()
  for _, client in pairs((vim.lsp.get_clients or vim.lsp.get_active_clients)()) do
    if client.name == "masklint" then
      return client
    end
  end
end

--- One server serves all projects: it finds each buffer's configuration itself.
---@return vim.lsp.ClientConfig
local function client_config()
  return {
    name = "masklint",
    cmd = M.command(),
    init_options = { status = true, showProved = M.options.show_proved or false },
    handlers = {
      ---@param status { uri: string, state: string, boundedCycles: integer|nil, doubts: integer|nil }
      ["masklint/status"] = function(_, status)
        local bound = status.state == "secure" and status.boundedCycles and (" (%d-cycle proof)"):format(status.boundedCycles)
        local doubts = status.doubts and (status.doubts == 1 and ", 1 doubt" or (", %d doubts"):format(status.doubts))
        states[vim.uri_to_fname(status.uri)] = status.state .. (bound or "") .. (doubts or "")
        vim.cmd("redrawstatus!")
      end,
    },
    on_exit = function()
      states = {}
    end,
  }
end

---@param buffer integer
---@return boolean
local function is_wanted(buffer)
  local path = vim.api.nvim_buf_get_name(buffer)
  local is_source = vim.tbl_contains({ "sv", "svh", "v", "vh" }, vim.fn.fnamemodify(path, ":e"))
  return is_source or vim.fn.fnamemodify(path, ":t") == "masklint.toml"
end

--- For Neovim 0.11 and later. No filetype is named, because a .v file may be taken for another language.
local function enable()
  vim.lsp.config("masklint", vim.tbl_extend("error", client_config(), {
    ---@param buffer integer
    ---@param attach fun(root: string|nil)
    root_dir = function(buffer, attach)
      if is_wanted(buffer) then
        attach(nil)
      end
    end,
  }))
  vim.lsp.enable("masklint")
end

local function attach_by_autocommand()
  ---@type integer|nil
  local client
  ---@param buffer integer
  local function attach(buffer)
    if not is_wanted(buffer) then
      return
    end
    if not client or vim.lsp.client_is_stopped(client) then
      client = vim.lsp.start_client(client_config())
    end
    if client then
      vim.lsp.buf_attach_client(buffer, client)
    end
  end
  vim.api.nvim_create_autocmd({ "BufReadPost", "BufNewFile" }, {
    group = vim.api.nvim_create_augroup("masklint", {}),
    callback = function(event)
      attach(event.buf)
    end,
  })
  vim.tbl_map(attach, vim.tbl_filter(vim.api.nvim_buf_is_loaded, vim.api.nvim_list_bufs()))
end

local function toggle_proved()
  local client, params = M.client(), { command = "masklint.toggleProved" }
  if not client then
    vim.notify("masklint is not running; see :checkhealth masklint", vim.log.levels.WARN)
  elseif vim.lsp.config then
    client:request("workspace/executeCommand", params)
  else
    client.request("workspace/executeCommand", params)
  end
end

---@param options? MasklintOptions
function M.setup(options)
  M.options = options or {}
  vim.api.nvim_create_user_command("MasklintProved", toggle_proved, { desc = "Show or hide the proved convergences" })
  if vim.lsp.config then
    enable()
  else
    attach_by_autocommand()
  end
end

return M
