using System.Net;

namespace EdgePump.Companion.Web;

/// <summary>One address that the web server listens on.</summary>
internal sealed record WebAddress(string Url, IPEndPoint EndPoint, bool UsesTls)
{
    public bool IsOnLoopback => IPAddress.IsLoopback(EndPoint.Address);

    public static WebAddress Parse(string url)
    {
        string literal = url.Trim().Replace("://*", "://0.0.0.0").Replace("://+", "://0.0.0.0");
        if (Uri.TryCreate(literal, UriKind.Absolute, out Uri? uri)
            && uri is { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "" }
            && IPAddress.TryParse(uri.Host == "localhost" ? "127.0.0.1" : uri.Host, out IPAddress? address))
        {
            return new WebAddress(url, new IPEndPoint(address, uri.Port), UsesTls: uri.Scheme == "https");
        }

        throw new InputException(
            $"'{url}' is not an address to listen on, such as http://127.0.0.1:8080 or https://0.0.0.0:8443.");
    }
}
