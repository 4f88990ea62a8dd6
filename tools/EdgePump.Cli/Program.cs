using EdgePump.Cli;
using EdgePump.Cli.Output;

return await CliApplication.RunAsync(args, Terminal.FromConsole());
