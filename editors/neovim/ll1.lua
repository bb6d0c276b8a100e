-- Runs a language server for the files that match a pattern: `ll1 lsp` with any further arguments, or
-- else the command that is given as a list.
return function(pattern, ...)
  local command = type((...)) == "table" and (...) or { "ll1", "lsp", ... }
  local config = { name = "ll1 " .. pattern, cmd = command, root_dir = vim.fn.getcwd() }
  local start = vim.lsp.start or vim.lsp.start_client -- Neovim 0.7 has only the second.
  local client
  config.on_exit = function(_, _, id)
    if id == client then client = nil end
  end
  vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
    pattern = pattern,
    callback = function(event)
      client = client or start(config)
      if client then vim.lsp.buf_attach_client(event.buf, client) end
    end,
  })
end
