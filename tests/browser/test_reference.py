from playwright.sync_api import expect

from tests.supervisor.api.lab import Lab


def test_a_request_can_be_tried_behind_a_path_prefix_with_no_other_host(page, tmp_path):
    with Lab(tmp_path) as lab, lab.client() as client:
        prefix, strays = f"{lab.address}/lab/cell", []

        def proxy(route):
            asked = route.request
            if not asked.url.startswith(f"{prefix}/"):
                strays.append(asked.url)
                return route.abort()
            answer = client.get(lab.address + asked.url.removeprefix(prefix), headers=asked.headers)
            route.fulfill(
                status=answer.status_code, headers=dict(answer.headers), body=answer.content
            )

        page.route("**/*", proxy)
        try:
            page.goto(f"{prefix}/docs")
            page.get_by_role("button", name="Authorize").first.click()
            page.locator(".auth-container input").fill(lab.tokens["viewer"])
            page.get_by_role("button", name="Apply credentials").click()
            page.locator(".btn-done").click()
            page.locator('[data-path="/api/v1/me"]').click()
            page.get_by_role("button", name="Execute").click()
            expect(page.locator(".live-responses-table")).to_contain_text("the viewer")
        finally:
            page.unroute("**/*", proxy)
    assert strays == []
