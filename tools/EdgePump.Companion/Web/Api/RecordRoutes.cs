using System.Security.Claims;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Audit;
using EdgePump.Companion.History;
using EdgePump.Companion.Located;
using EdgePump.Companion.Security;
using EdgePump.Companion.Stations;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;

namespace EdgePump.Companion.Web.Api;

/// <summary>The body of a request that acknowledges an alarm.</summary>
internal sealed record Acknowledgement(string? Note = null);

/// <summary>The pressure at one sensor around the arrival of a burst's wave.</summary>
internal sealed record ArrivalWaveform(string Station, string Sensor, long TMs, IReadOnlyList<WaveformSample> Samples);

/// <summary>The API's routes for stored records: events, the audit trail, alarms and bursts.</summary>
internal static class RecordRoutes
{
    public static void MapRecords(this IEndpointRouteBuilder api)
    {
        api.MapGet("/events", ([AsParameters] PageRequest page, string? kind, EventLog events) =>
            page.AnswerAsync(query => events.PageAsync(query, kind), stored => stored.Id))
            .WithTags("Events").WithSummary("The stations' events, each once, in the order they were stored.");
        api.MapGet("/audit", ([AsParameters] PageRequest page, string? action, AuditTrail audit) =>
            page.AnswerAsync(query => audit.PageAsync(query, action), entry => entry.Id))
            .WithTags("Audit").WithSummary("Who changed, commanded or acknowledged what.");

        RouteGroupBuilder alarms = api.MapGroup("/alarms").WithTags("Alarms");
        alarms.MapGet("", ([AsParameters] PageRequest page, bool? open, AlarmManager manager) =>
            page.AnswerAsync(query => AlarmRoutes.PageAsync(manager, query, open), alarm => alarm.Id))
            .WithSummary("Alarms. An open one is still active, or not yet acknowledged.");
        alarms.MapGet("/{id:long}", (long id, AlarmManager manager) => Found(manager.Find(id)))
            .WithSummary("One alarm.");
        alarms.MapPost("/{id:long}/acknowledge", AcknowledgeAsync)
            .WithSummary("Acknowledges an alarm. It needs an operator.");
        alarms.MapShelving();

        RouteGroupBuilder bursts = api.MapGroup("/bursts").WithTags("Bursts");
        bursts.MapGet("", ([AsParameters] PageRequest page, BurstLog log) =>
            page.AnswerAsync(query => log.Table.PageAsync(query), burst => burst.Id))
            .WithSummary("Bursts, each as last revised.");
        bursts.MapGet("/{id:long}", (long id, BurstLog log) => Found(log.Table.Latest(id)))
            .WithSummary("One burst.");
        bursts.MapGet("/{id:long}/waveforms", WaveformsAsync).WithSummary("The pressure around each drop of a burst.");
    }

    public static Results<Ok<T>, NotFound> Found<T>(T? value)
        where T : class => value is null ? TypedResults.NotFound() : TypedResults.Ok(value);

    private static async Task<Results<Ok<Alarm>, NotFound>> AcknowledgeAsync(
        long id, Acknowledgement? body, ClaimsPrincipal user, UserActions actions) =>
        Found(await actions.AcknowledgeAsync(user, id, body?.Note));

    private static async Task<Results<Ok<ArrivalWaveform[]>, NotFound>> WaveformsAsync(
        long id, BurstLog log, EventLog events)
    {
        if (log.Table.Find(id) is not { } burst)
        {
            return TypedResults.NotFound();
        }

        return TypedResults.Ok(await Task.WhenAll(burst.Arrivals.Select(ReadAsync)));

        async Task<ArrivalWaveform> ReadAsync(BurstArrival arrival)
        {
            List<WaveformSample> samples = arrival.Key is { } key ? await events.WaveformAsync(key) : [];
            return new ArrivalWaveform(arrival.Station, arrival.Sensor, arrival.TMs, samples);
        }
    }
}
