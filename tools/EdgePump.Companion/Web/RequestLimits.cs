using System.Net;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Web;

/// <summary>Limits the rate of requests from each IP address, with a token bucket.</summary>
internal static class RequestLimits
{
    public const int RequestsPerS = 200;
    public const int BucketSize = 1000;

    public static IPAddress Caller(this HttpContext context) => context.Connection.RemoteIpAddress ?? IPAddress.None;

    public static IServiceCollection AddRequestLimits(this IServiceCollection services) =>
        services.AddRateLimiter(limits =>
        {
            limits.RejectionStatusCode = StatusCodes.Status429TooManyRequests;
            limits.GlobalLimiter = PartitionedRateLimiter.Create<HttpContext, IPAddress>(BucketOf);
        });

    private static RateLimitPartition<IPAddress> BucketOf(HttpContext context) =>
        RateLimitPartition.GetTokenBucketLimiter(context.Caller(), _ => new TokenBucketRateLimiterOptions
        {
            TokenLimit = BucketSize,
            TokensPerPeriod = RequestsPerS,
            ReplenishmentPeriod = TimeSpan.FromSeconds(1),
        });
}
