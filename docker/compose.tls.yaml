# Adds a proxy that ends TLS: docker compose --file compose.yaml --file compose.tls.yaml up --detach

services:
  web-1:
    environment: &public
      CTC_PUBLIC_URL: ${CTC_PUBLIC_URL:?see docker/env.example}
    ports: !reset [] # the proxy must be the only way in
  web-2:
    environment: *public
    ports: !reset []

  proxy:
    image: caddy:2
    environment:
      CTC_PUBLIC_URL: ${CTC_PUBLIC_URL:?see docker/env.example}
      CTC_TLS: ${CTC_TLS:-internal}
      CTC_WEB_PARTS: web-1:8000 web-2:8000
    ports: ["80:80", "443:443"]
    volumes: ["./Caddyfile:/etc/caddy/Caddyfile:ro", "certificates:/data"]
    restart: unless-stopped
    depends_on: [web-1, web-2]

volumes:
  certificates:
