using EdgePump.Companion.Modules;
using EdgePump.Companion.Sites;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Central;

internal sealed record WebhookSettings(Uri Url, string? SecretFile);

internal sealed class WebhookModule : ICompanionModule
{
    private WebhookSettings _settings = null!;

    public string Section => "webhook";

    public void Read(TomlValue section, Site site)
    {
        TomlSection table = section.AsTable();
        _settings = Uri.TryCreate(table.Text("url"), UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https"
            ? new WebhookSettings(url, table.OptionalFilePath("secret_file"))
            : throw table.Error("url", "must start with http:// or https://.");
    }

    public void AddServices(IServiceCollection services) =>
        services.AddSingleton(_settings).AddLiveService<WebhookSender>();

    public void MapApi(IEndpointRouteBuilder api)
    {
    }
}
