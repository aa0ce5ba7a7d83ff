// Nest's Fastify adapter imports this plugin, which Jest cannot load below Node 24.9. Vaka turns it off anyway.
export default undefined;
