using EdgePump.Station.Hardware;

namespace EdgePump.Board.Hosting
{
    /// <summary>
    /// The link of a board that has not been provisioned. It still controls from its stored settings.
    /// </summary>
    internal sealed class NoLink : IMessageLink
    {
        public int Session => 0;

        public bool Publish(string topic, byte[] payload, int qos, bool retain) => false;

        public void Subscribe(string topicFilter)
        {
        }

        public void Unsubscribe(string topicFilter)
        {
        }
    }
}
