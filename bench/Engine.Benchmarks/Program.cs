using Ramify.Benchmarks;

return args is ["quick" or "serve", ..] ? QuickCommand.Run(args) : Suite.RunSelected(args);
