"""Work a page's explorer in a browser, as a user does."""

from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait


class ExplorerPage:
    def __init__(self, browser):
        self.browser = browser
        self.wait(lambda: not self.find("#loading").is_displayed())

    def wait(self, condition):
        return WebDriverWait(self.browser, 60, poll_frequency=0.1).until(lambda _: condition())

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def choose(self, menus):
        for menu, choice in menus.items():
            Select(self.find(f"#{menu}")).select_by_visible_text(choice)

    def read(self, plot, expression):
        """The value of a JavaScript expression of `plot`, which is the element with this id."""
        return self.browser.execute_script(f"const plot = document.getElementById('{plot}'); return {expression}")

    def rows(self, table):
        return self.read(table, "[...plot.rows].map((row) => [...row.cells].map((cell) => cell.textContent))")

    def pointer(self, selector, right, down):
        """Actions that start at these shares of an element's width and height, from its top left corner."""
        area = self.find(selector)
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", area)
        offsets = round(area.rect["width"] * (right - 0.5)), round(area.rect["height"] * (down - 0.5))
        return ActionChains(self.browser, duration=50).move_to_element_with_offset(area, *offsets).pause(0.2)

    def errors(self):
        return [entry for entry in self.browser.get_log("browser") if entry["level"] == "SEVERE"]
