FROM node:22-bookworm-slim AS pack
WORKDIR /source
COPY . .
RUN mkdir /packed && npm pack --pack-destination /packed

FROM node:22-bookworm-slim
ENV NODE_ENV=production
WORKDIR /app
RUN --mount=from=pack,source=/packed,target=/packed \
  npm install --no-audit --no-fund /packed/fieldbook-*.tgz && npm cache clean --force
# Put your config and models here. They find `fieldbook` and `mongoose` in /app.
WORKDIR /app/project
RUN chown node .
USER node
EXPOSE 3000
HEALTHCHECK CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT ?? 3000}${process.env.FIELDBOOK_BASE_PATH?.replace(/[/]$/, '') ?? ''}/api/_/status`).then((reply) => process.exit(reply.ok ? 0 : 1))"]
ENTRYPOINT ["/app/node_modules/.bin/fieldbook"]
CMD ["serve", "--host", "0.0.0.0"]
