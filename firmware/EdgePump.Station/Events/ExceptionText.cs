using System;

namespace EdgePump.Station.Events
{
    /// <summary>Turns an exception into the short cause of an alarm.</summary>
    internal static class ExceptionText
    {
        private const int MaxMessageLength = 80;

        /// <summary>A cause for an alarm: where something threw, and the start of what it said.</summary>
        public static string Describe(string place, Exception fault)
        {
            string message = fault.Message ?? "";
            return place
                + ": "
                + (message.Length > MaxMessageLength ? message.Substring(0, MaxMessageLength) : message);
        }
    }
}
