-- Runs `ll1 lsp`, with any further arguments, for the files that match a pattern.
return function(pattern, ...)
  local config = { name = "ll1 " .. pattern, cmd = { "ll1", "lsp", ... }, root_dir = vim.fn.getcwd() }
  local start = vim.lsp.start or vim.lsp.start_client -- Neovim 0.7 has only the second.
  local client
  vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
    pattern = pattern,
    callback = function(event)
      client = client or start(config)
      vim.lsp.buf_attach_client(event.buf, client)
    end,
  })
end
