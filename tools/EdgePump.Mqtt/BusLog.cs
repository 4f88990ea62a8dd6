namespace EdgePump.Companion.Messaging;

/// <summary>The lines that a <see cref="MqttBus"/> writes to its log.</summary>
internal static partial class BusLog
{
    [LoggerMessage(LogLevel.Information, "Connected to the broker at {Address}.")]
    public static partial void Connected(ILogger log, BrokerAddress address);

    [LoggerMessage(LogLevel.Warning, "{Problem} Trying again until it works.")]
    public static partial void Retrying(ILogger log, string problem);

    [LoggerMessage(LogLevel.Warning, "The broker does not let this account read {Filter}.")]
    public static partial void SubscriptionRefused(ILogger log, string filter);

    [LoggerMessage(LogLevel.Error, "Handling {Topic} failed")]
    public static partial void HandlerFailed(ILogger log, string topic, Exception failure);
}
