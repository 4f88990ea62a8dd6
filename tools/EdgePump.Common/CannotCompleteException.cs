namespace EdgePump.Common;

/// <summary>
/// The input was valid but the work has no result, such as a solve that diverges. A command exits with 1.
/// </summary>
public sealed class CannotCompleteException(string message, Exception? cause = null) : Exception(message, cause);
