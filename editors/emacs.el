;;; Weft in Emacs 29 or later. Add this to init.el.  -*- lexical-binding: t -*-

(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs '((verilog-mode verilog-ts-mode) "weft" "lsp" "--stdio")))

(add-to-list 'auto-mode-alist '("\\.vann\\'" . verilog-mode))
(add-hook 'verilog-mode-hook #'eglot-ensure)
