using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Modules;

/// <summary>A service's saved state, as text.</summary>
/// <param name="Version">Of the format of <paramref name="Body"/>, which the module that saved it defines.</param>
internal sealed record StoredModel(int Version, long SavedTMs, string Body);

/// <summary>
/// Named, versioned state that services keep across restarts and in backups, such as a trained flow model or the
/// approved plan.
/// </summary>
internal sealed class ModelStore(Store store, TimeProvider time)
{
    /// <summary>Null when there is none. One from a newer release is refused.</summary>
    public StoredModel? Load(string name, int newestVersion)
    {
        StoredModel? model = store.Read(sql => sql.Query(
            "SELECT version, saved_t_ms, body FROM models WHERE site = @site AND name = @p0",
            row => new StoredModel((int)row.GetInt64(0), row.GetInt64(1), row.GetString(2)),
            name)).FirstOrDefault();
        if (model?.Version > newestVersion)
        {
            throw InputException.InFile(
                store.Name,
                $"the model '{name}' is version {model.Version}, and this release reads up to {newestVersion}. "
                    + "Update EdgePump.");
        }

        return model;
    }

    /// <summary>Replaces the model of this name, unless that is of a newer version.</summary>
    public Task SaveAsync(string name, int version, string body)
    {
        long nowMs = time.NowMs();
        return store.WriteAsync(sql => sql.Execute(
            """
            INSERT INTO models (site, name, version, saved_t_ms, body) VALUES (@site, @p0, @p1, @p2, @p3)
            ON CONFLICT (site, name) DO UPDATE SET version = @p1, saved_t_ms = @p2, body = @p3
            WHERE models.version <= @p1
            """,
            name, version, nowMs, body));
    }
}
