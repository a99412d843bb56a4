-- Weft in Neovim 0.7 or later. Load this file from init.lua, or copy it there.
-- It runs `weft` from PATH; set vim.g.weft_command to run another.

local clients = {}

local function root_of(file)
  local folder = vim.fn.fnamemodify(file, ':p:h')
  local candidate = folder
  while true do
    for _, marker in ipairs({ 'weft.json', 'verible.filelist', '.git' }) do
      if vim.fn.getftype(candidate .. '/' .. marker) ~= '' then return candidate end
    end
    local parent = vim.fn.fnamemodify(candidate, ':h')
    if parent == candidate then return folder end
    candidate = parent
  end
end

local function client_for(root)
  if not (clients[root] and vim.lsp.get_client_by_id(clients[root])) then
    clients[root] = vim.lsp.start_client({
      name = 'weft',
      cmd = vim.g.weft_command or { 'weft', 'lsp', '--stdio' },
      root_dir = root,
      settings = { weft = vim.g.weft_settings or vim.empty_dict() },
    })
  end
  return clients[root]
end

vim.api.nvim_create_autocmd({ 'BufRead', 'BufNewFile' }, {
  pattern = { '*.v', '*.vh', '*.sv', '*.svh', '*.vann' },
  callback = function(event)
    local client = client_for(root_of(vim.api.nvim_buf_get_name(event.buf)))
    if client then vim.lsp.buf_attach_client(event.buf, client) end
  end,
})

for name, command in pairs({ WeftProve = 'prove', WeftCancel = 'cancel', WeftFabric = 'report' }) do
  vim.api.nvim_create_user_command(name, function()
    local arguments = { { uri = vim.uri_from_bufnr(0) } }
    vim.lsp.buf_request(0, 'workspace/executeCommand', { command = 'weft.server.' .. command, arguments = arguments })
  end, {})
end
