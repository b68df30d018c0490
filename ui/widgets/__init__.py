"""Small widgets that the columns, panels and dialogs share."""
