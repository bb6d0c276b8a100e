-- Drives both servers of `ll1`, and that of the example `policy`, through Neovim's own client, in an empty folder. .ci/editors runs it.
local serve = require("ll1")

local function wait(what, condition)
  assert(vim.wait(60000, condition, 10), "gave up waiting for " .. what)
end

local function wait_for_diagnostics(count)
  wait(count .. " diagnostics", function() return #vim.diagnostic.get(0) == count end)
  return vim.diagnostic.get(0)[1]
end

local function same(found, expected)
  assert(vim.deep_equal(found, expected), vim.inspect(found) .. " is not " .. vim.inspect(expected))
end

local function clients()
  return vim.lsp.get_clients and vim.lsp.get_clients({ bufnr = 0 }) or vim.lsp.buf_get_clients(0)
end

local function line(number)
  return vim.fn.getline(number)
end

local function ask(method, params)
  params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), params or {})
  local _, response = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 60000)))
  return assert(response.result, vim.inspect(response))
end

local function apply_quick_fix(diagnostic)
  vim.api.nvim_win_set_cursor(0, { diagnostic.lnum + 1, diagnostic.col })
  local range = vim.lsp.util.make_range_params(0, "utf-16").range
  local actions = ask("codeAction", { range = range, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(actions[1].edit, "utf-16")
end

local function grammars()
  vim.fn.mkdir("é #1")
  vim.fn.writefile({ 'skip r"\\s+";', "/// Digits.", 'token NUMBER = r"[0-9]+";' }, "é #1/words.ll1")
  vim.fn.writefile({ 'include "é #1/words.ll1";\r', 'pub list=("😀" NUMBR ";")*;\r' }, "list.ll1")
  serve("*.ll1")
  vim.cmd("edit list.ll1")

  local diagnostic = wait_for_diagnostics(1)
  same(line(2):sub(diagnostic.col + 1, diagnostic.end_col), "NUMBR")
  apply_quick_fix(diagnostic)
  wait_for_diagnostics(0)

  vim.fn.search("NUMBER", "cw")
  assert(ask("hover").contents.value:find("Digits."))
  same(vim.uri_to_fname(ask("definition")[1].uri), vim.fn.getcwd() .. "/é #1/words.ll1")
  vim.lsp.util.apply_workspace_edit(ask("rename", { newName = "N" }), "utf-16")
  local edits = ask("formatting", { options = { tabSize = 4, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), "utf-16")
  same(line(2), 'pub list = ("😀" N ";")*;')
  vim.cmd("silent wall")
  same(vim.fn.readfile("é #1/words.ll1")[3], 'token N = r"[0-9]+";')
end

local function language()
  vim.fn.writefile({ "😀 1; 😀 2 😀 3;" }, "a.list")
  serve("*.list", "--grammar", "list.ll1")
  vim.cmd("edit a.list")
  apply_quick_fix(wait_for_diagnostics(1))
  wait_for_diagnostics(0)
  same(line(1), "😀 1; 😀 2; 😀 3;")

  vim.fn.writefile({ 'include "é #1/words.ll1"; pub list = "😀" N ";" "😀" N ";";' }, "list.ll1")
  wait_for_diagnostics(1)
end

local function restart()
  local _, client = next(clients())
  vim.lsp.stop_client(client.id)
  wait("the server to stop", function() return not vim.lsp.get_client_by_id(client.id) end)
  vim.fn.writefile({ "😀" }, "b.list")
  vim.cmd("edit b.list")
  wait_for_diagnostics(1)
end

local function policy()
  vim.fn.mkdir("policies")
  for _, file in ipairs(vim.fn.glob(vim.env.POLICIES .. "/*.policy", true, true)) do
    vim.fn.writefile(vim.fn.readfile(file), "policies/" .. vim.fn.fnamemodify(file, ":t"))
  end
  serve("*.policy", { "policy", "lsp" })
  vim.cmd("edit policies/pages.policy")
  wait("the server", function() return (select(2, next(clients())) or {}).initialized end)

  vim.fn.search("locked", "cw")
  local definition = ask("definition")[1]
  same(vim.uri_to_fname(definition.uri), vim.fn.getcwd() .. "/policies/entities.policy")
  same(definition.range.start, { line = 9, character = 4 })

  vim.fn.search([[\.\zsowner]], "cw")
  vim.lsp.util.apply_workspace_edit(ask("rename", { newName = "author" }), "utf-16")
  vim.cmd("silent wall")
  same(vim.fn.readfile("policies/entities.policy")[9], "    author: User;")
  assert(vim.fn.readfile("policies/conditions.policy")[2]:find("page.author == user", 1, true))

  vim.cmd("%s/page.locked/page.author.rank/")
  wait("the check", function()
    local found = vim.diagnostic.get(0)
    return #found == 1 and found[1].message == "expected a Bool, found a Number"
  end)
end

local ok, failure = xpcall(function()
  grammars()
  language()
  restart()
  policy()
end, debug.traceback)
io.stderr:write(ok and "Neovim works with all three servers.\n" or failure .. "\n")
vim.cmd(ok and "qall!" or "cquit")
