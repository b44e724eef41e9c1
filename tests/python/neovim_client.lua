-- Works on model.rel as a user would, and prints what Neovim then holds.
local function problems(count)
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == count end), "no diagnostics came")
  return vim.diagnostic.get(0)
end

local function ask(method, params)
  params = vim.tbl_extend("force", vim.lsp.util.make_position_params(), params)
  return assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 60000))[RelClient].result
end

local is_done, problem = pcall(function()
  vim.cmd("edit model.rel")
  local wrong = problems(1)[1]
  local seen = { underlined = vim.api.nvim_buf_get_lines(0, 1, 2, true)[1]:sub(wrong.col + 1, wrong.end_col) }
  vim.api.nvim_buf_set_text(0, wrong.lnum, wrong.col, wrong.lnum, wrong.end_col, { "lambda" })
  problems(0)
  vim.api.nvim_win_set_cursor(0, { 2, wrong.col })
  vim.lsp.util.apply_workspace_edit(ask("rename", { newName = "rate" }), "utf-16")
  seen.hint = ask("inlayHint", {})[1].label
  seen.lines = vim.api.nvim_buf_get_lines(0, 0, -1, true)
  io.stdout:write(vim.fn.json_encode(seen))
end)
if not is_done then io.stderr:write(problem) end
vim.cmd("qall!")
