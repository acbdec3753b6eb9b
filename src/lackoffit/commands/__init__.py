"""The subcommands of `lackoffit`. Each file gives `describe(parser)` and `run(options)`."""
