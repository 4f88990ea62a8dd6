using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion.Sites;

namespace EdgePump.Cli.Commands.Serve;

/// <summary><c>edgepump init</c>: writes a commented site file to start from.</summary>
internal sealed class InitCommand : ICliCommand
{
    private readonly Option<string> _id = new("--id")
    {
        Description = "The site's id, as in its stations' topics.",
        DefaultValueFactory = _ => "demo",
    };

    private readonly Option<string> _out = new("--out")
    {
        Description = "The file to write.",
        HelpName = "SITE.toml",
        DefaultValueFactory = _ => "site.toml",
    };

    public CommandGroup? Group => null;

    public Command Create(Terminal terminal)
    {
        var command = new Command("init", "Write a site file for 'edgepump serve'.") { _id, _out };
        command.SetAction(parsed => Run(parsed, terminal));
        return command;
    }

    private void Run(ParseResult parsed, Terminal terminal)
    {
        string id = parsed.GetRequiredValue(_id);
        string path = parsed.GetRequiredValue(_out);
        string text = SiteTemplate.For(id);
        if (File.Exists(path))
        {
            throw InputException.InFile(path, "this file exists and was left as it is. Name another with --out.");
        }

        OutputFile.WriteText(path, writer => writer.Write(text));
        terminal.Result(
            parsed, new { Site = id, File = path }, $"Wrote {path}. Next: edgepump serve --site {path} --data data");
    }
}
