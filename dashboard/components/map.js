// Keeps one map page alive across Streamlit's runs, and changes only its shapes.
export default function ({parentElement, data, setTriggerValue}) {
  // Streamlit builds an element anew when something appears above it, or after a change of tab.
  const views = window.siteMapViews ??= new Map(), name = data.key + data.area;
  let frame = parentElement.querySelector('iframe');
  if (frame?.dataset.area !== data.area) {
    frame?.remove();
    frame = Object.assign(document.createElement('iframe'), {title: 'Map', srcdoc: data.page});
    frame.dataset.area = data.area;
    frame.addEventListener('load', () => {
      const page = frame.contentWindow.siteMap, view = views.get(name);
      if (view) {
        page.map.setView(...view, {animate: false});
        page.moved = true;
      }
      page.map.on('moveend', () => {
        const {lat, lng} = page.map.getCenter();
        // The page says whether the viewer moved it only once its own fitting has ended.
        queueMicrotask(() => page.moved && views.set(name, [[lat, lng], page.map.getZoom()]));
      });
      frame.update();
    });
    parentElement.append(frame);
  }
  frame.style.cssText = `display: block; width: 100%; height: ${data.height}px; border: 0; color-scheme: normal`;
  frame.update = () => {
    const page = frame.contentWindow?.siteMap;
    if (!page) return;
    page.onStop = ({route, site}) => setTriggerValue('stop', {route, site});
    page.onPlace = data.placing ? ({lat, lng}) => setTriggerValue('place', {lat, lng}) : null;
    page.map.getContainer().style.cursor = data.placing ? 'crosshair' : '';
    page.show(data.shapes, data.selected);
  };
  frame.update();
}
