using System.Text.Json;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;

namespace EdgePump.Companion.Web.Api;

/// <summary>
/// Sets up the REST API under <c>/api/v1</c>: its JSON, its routes, its OpenAPI document, and the HTTP status for each
/// kind of failure.
/// </summary>
internal static class ApiSetup
{
    private const string Root = "/api/v1";

    public static IServiceCollection AddApi(this IServiceCollection services) => services
        .ConfigureHttpJsonOptions(json => Json.Configure(json.SerializerOptions).Converters.Add(new NonFiniteAsNull()))
        .Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true)
        .AddOpenApi(openApi => openApi
            .AddDocumentTransformer((document, _, _) => Describe(document))
            .AddSchemaTransformer(NonFiniteAsNull.DescribeAsync));

    public static void MapApi(this WebApplication app, Site site)
    {
        app.Use(AnswerFailuresAsync);
        RouteGroupBuilder api = app.MapGroup(Root);
        api.MapStations();
        api.MapRevisions();
        api.MapRecordings();
        api.MapRecords();
        foreach (ICompanionModule module in site.ModulesOn(app.Services.GetRequiredService<Store>()))
        {
            module.MapApi(api);
        }

        app.MapOpenApi(Root + "/openapi.json");
    }

    private static Task Describe(OpenApiDocument document)
    {
        document.Info = new OpenApiInfo
        {
            Title = "EdgePump companion",
            Version = "1",
            Description = "Times are UTC milliseconds, pressures metres of water. "
                + "A list that has more names its next page in the Link header.",
        };
        document.AddComponent("basic", new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "basic" });
        document.Security = [new() { [new OpenApiSecuritySchemeReference("basic", document)] = [] }];
        return Task.CompletedTask;
    }

    private static async Task AnswerFailuresAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
        }
        catch (Exception failure) when (!context.Response.HasStarted && StatusOf(failure) is { } status)
        {
            string where = failure.InnerException is JsonException { Path: { } path } ? $" See {path}." : "";
            await Results.Problem(failure.Message + where, statusCode: status).ExecuteAsync(context);
        }
    }

    private static int? StatusOf(Exception failure) => failure switch
    {
        BadHttpRequestException bad => bad.StatusCode,
        InputException { InnerException: System.Data.Common.DbException } or CannotCompleteException =>
            StatusCodes.Status503ServiceUnavailable,
        InputException => StatusCodes.Status400BadRequest,
        NotAllowedException => StatusCodes.Status403Forbidden,
        _ => null,
    };
}
