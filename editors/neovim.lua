-- Connects Neovim to `rel lsp`. Copy these lines into init.lua.
vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.rel",
  callback = function(event)
    vim.bo[event.buf].filetype = "rel"
    vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
    if not (RelClient and vim.lsp.get_client_by_id(RelClient)) then
      RelClient = vim.lsp.start_client({ name = "rel", cmd = { "rel", "lsp" }, root_dir = vim.fn.getcwd() })
    end
    vim.lsp.buf_attach_client(event.buf, RelClient)
    if type(vim.lsp.inlay_hint) == "table" then vim.lsp.inlay_hint.enable(true, { bufnr = event.buf }) end
  end,
})
