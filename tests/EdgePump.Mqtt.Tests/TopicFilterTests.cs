using EdgePump.Companion.Messaging;

namespace EdgePump.Mqtt.Tests;

public class TopicFilterTests
{
    private static readonly string[] Topics = [.. Enumerable.Range(1, 4).SelectMany(depth => Paths(depth, "a", "b"))];

    private static readonly string[] Filters =
        ["#", .. Enumerable.Range(1, 3).SelectMany(depth => Paths(depth, "a", "b", "+")).SelectMany(
            path => new[] { path, path + "/#" })];

    [Theory]
    [InlineData("a/#", "a", true)]
    [InlineData("a/+", "a", false)]
    [InlineData("a/+", "a/", true)]
    [InlineData("a/+/c", "a/b/c", true)]
    [InlineData("a/+", "a/b/c", false)]
    [InlineData("a/b", "a/bc", false)]
    [InlineData("a/b", "a/+", false)]
    [InlineData("#", "$SYS/load", false)]
    public void Wildcards_match_as_the_standard_says(string filter, string topic, bool matches) =>
        Assert.Equal(matches, TopicFilter.Matches(filter, topic));

    [Fact]
    public void Two_filters_overlap_exactly_when_some_topic_matches_both() => Assert.All(
        from first in Filters from second in Filters select (first, second),
        pair => Assert.Equal(
            Topics.Any(topic => TopicFilter.Matches(pair.first, topic) && TopicFilter.Matches(pair.second, topic)),
            TopicFilter.Overlap(pair.first, pair.second)));

    private static IEnumerable<string> Paths(int depth, params string[] levels) =>
        depth == 1 ? levels : Paths(depth - 1, levels).SelectMany(path => levels.Select(level => $"{path}/{level}"));
}
