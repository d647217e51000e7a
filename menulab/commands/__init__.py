"""The subcommands. Each is a thin call of a public function, imported only when it runs."""

__all__: list[str] = []
