--- Starts `masklint lsp` for Verilog and SystemVerilog buffers below a masklint.toml.
local M = {}

---@type integer|nil
local client

---@param path string
---@return boolean
local function has_configuration(path)
  return vim.fn.findfile("masklint.toml", vim.fn.escape(vim.fn.fnamemodify(path, ":h"), " ,") .. ";") ~= ""
end

---@class MasklintOptions
---@field cmd? string[] The server's command; by default `masklint lsp` from PATH.
---@field config? string One masklint.toml for all buffers, where it does not lie above the sources.

---@param options? MasklintOptions
function M.setup(options)
  local cmd = options and options.cmd or { "masklint", "lsp" }
  local config = options and options.config
  if config then
    cmd = vim.list_extend(vim.deepcopy(cmd), { "--config", config })
  end
  vim.api.nvim_create_autocmd({ "BufReadPost", "BufNewFile" }, {
    group = vim.api.nvim_create_augroup("masklint", {}),
    pattern = { "*.sv", "*.svh", "*.v", "*.vh", "masklint.toml" },
    callback = function(event)
      if not config and not has_configuration(vim.api.nvim_buf_get_name(event.buf)) then
        return
      end
      -- One server serves all projects: it finds each buffer's configuration itself.
      if not client or vim.lsp.client_is_stopped(client) then
        client = vim.lsp.start_client({ name = "masklint", cmd = cmd })
      end
      if client then
        vim.lsp.buf_attach_client(event.buf, client)
      end
    end,
  })
end

return M
