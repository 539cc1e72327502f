"""What the menus do: open, save and export, with their dialogs."""
