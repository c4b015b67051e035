"""The WebSocket, which pushes state updates to consoles."""
